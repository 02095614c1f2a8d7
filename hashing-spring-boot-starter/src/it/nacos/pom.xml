<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.hashing.it</groupId>
    <artifactId>parent</artifactId>
    <version>0</version>
    <relativePath>../parent/pom.xml</relativePath>
  </parent>

  <artifactId>nacos</artifactId>
  <description>The Nacos client, fed from its failover files</description>

  <dependencies>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-web</artifactId>
    </dependency>
    <dependency>
      <groupId>com.alibaba.cloud</groupId>
      <artifactId>spring-cloud-starter-alibaba-nacos-discovery</artifactId>
      <version>2025.1.0.0</version>
    </dependency>
  </dependencies>

  <build>
    <sourceDirectory>${starter.sources}/it/front/java</sourceDirectory>
    <resources>
      <resource>
        <directory>${starter.sources}/it/front/resources</directory>
      </resource>
    </resources>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <systemPropertyVariables>
            <!-- Both are in the home directory by default. -->
            <JM.LOG.PATH>${project.build.directory}/logs</JM.LOG.PATH>
            <JM.SNAPSHOT.PATH>${project.build.directory}</JM.SNAPSHOT.PATH>
            <!-- So that the client dials the port that it is given, and no other. -->
            <nacos.server.grpc.port.offset>0</nacos.server.grpc.port.offset>
            <com.alibaba.nacos.client.local.ip>127.0.0.1</com.alibaba.nacos.client.local.ip>
          </systemPropertyVariables>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
