<!-- Some peers log a line for every node that they add. -->
<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <encoder><pattern>%level %logger: %message%n</pattern></encoder>
  </appender>
  <!-- The faults make connections fail on purpose. -->
  <logger name="reactor.netty" level="ERROR"/>
  <root level="WARN"><appender-ref ref="console"/></root>
</configuration>
