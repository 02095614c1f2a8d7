<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- Inherited for the compiler checks alone: it manages no dependency. -->
  <parent>
    <groupId>dev.hashing</groupId>
    <artifactId>hashing-parent</artifactId>
    <version>0.3.0</version>
    <relativePath/>
  </parent>

  <groupId>dev.hashing.it</groupId>
  <artifactId>parent</artifactId>
  <version>0</version>
  <packaging>pom</packaging>
  <description>What the consumer apps share</description>

  <properties>
    <hashing.version>0.3.0</hashing.version>
    <boot.version>${spring-boot.version}</boot.version>
    <cloud.version>${spring-cloud.version}</cloud.version>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>org.springframework.boot</groupId>
        <artifactId>spring-boot-dependencies</artifactId>
        <version>${boot.version}</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
      <dependency>
        <groupId>org.springframework.cloud</groupId>
        <artifactId>spring-cloud-dependencies</artifactId>
        <version>${cloud.version}</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency>
      <groupId>dev.hashing</groupId>
      <artifactId>hashing-spring-boot-starter</artifactId>
      <version>${hashing.version}</version>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-test</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>build-helper-maven-plugin</artifactId>
        <executions>
          <execution>
            <goals>
              <goal>add-test-source</goal>
            </goals>
            <configuration>
              <sources>
                <source>${starter.sources}/fixtures/java</source>
                <source>${starter.sources}/it/shared/java</source>
              </sources>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <failIfNoTests>true</failIfNoTests>
          <argLine>-XX:TieredStopAtLevel=1 -XX:+UseSerialGC</argLine>
          <systemPropertyVariables>
            <boot.version>${boot.version}</boot.version>
          </systemPropertyVariables>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>boot-4.2</id>
      <properties>
        <jvm>${newest.jdk}/bin/java</jvm>
      </properties>
    </profile>
    <profile>
      <id>boot-4.0</id>
      <properties>
        <boot.version>4.0.10</boot.version>
        <cloud.version>2025.1.5</cloud.version>
      </properties>
    </profile>
    <profile>
      <id>boot-3.5</id>
      <properties>
        <boot.version>3.5.16</boot.version>
        <cloud.version>2025.0.0</cloud.version>
      </properties>
    </profile>
  </profiles>
</project>
