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

  <artifactId>kubernetes</artifactId>
  <description>Spring Cloud Kubernetes, against fabric8's mock API server</description>

  <dependencies>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-web</artifactId>
    </dependency>
    <dependency>
      <groupId>org.springframework.cloud</groupId>
      <artifactId>spring-cloud-kubernetes-fabric8-discovery</artifactId>
    </dependency>
    <dependency>
      <groupId>org.springframework.cloud</groupId>
      <artifactId>spring-cloud-kubernetes-fabric8-loadbalancer</artifactId>
    </dependency>
    <dependency>
      <groupId>io.fabric8</groupId>
      <artifactId>kubernetes-server-mock</artifactId>
      <scope>test</scope>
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
            <recipe>${starter.sources}/../../docs/kubernetes.md</recipe>
            <!-- So that fabric8 knows of no cluster but the mock. -->
            <kubernetes.disable.autoConfig>true</kubernetes.disable.autoConfig>
            <kubernetes.auth.tryKubeConfig>false</kubernetes.auth.tryKubeConfig>
            <kubernetes.auth.tryServiceAccount>false</kubernetes.auth.tryServiceAccount>
            <kubernetes.tryNamespacePath>false</kubernetes.tryNamespacePath>
          </systemPropertyVariables>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
