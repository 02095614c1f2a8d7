<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.hashing</groupId>
    <artifactId>hashing-parent</artifactId>
    <version>0.3.0</version>
    <relativePath>../../..</relativePath>
  </parent>

  <!-- A module of its own, so that a parallel build need not hold the sample's tests back for it. -->
  <artifactId>consumer-apps</artifactId>
  <packaging>pom</packaging>
  <name>Hashing consumer apps</name>
  <description>Builds and runs the apps in this folder against the built jar</description>

  <properties>
    <maven.install.skip>true</maven.install.skip>
    <starter>${maven.multiModuleProjectDirectory}/hashing-spring-boot-starter</starter>
    <!-- The JDK that runs the consumer apps of the newest Boot. -->
    <newest.jdk>${java.home}</newest.jdk>
    <browser>false</browser>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.hashing</groupId>
      <artifactId>hashing-spring-boot-starter</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>

  <build>
    <directory>${starter}/target/it-runner</directory>
    <plugins>
      <plugin>
        <artifactId>maven-invoker-plugin</artifactId>
        <version>3.10.1</version>
        <configuration>
          <projectsDirectory>${project.basedir}</projectsDirectory>
          <cloneProjectsTo>${starter}/target/it</cloneProjectsTo>
          <pomExcludes>
            <pomExclude>parent/pom.xml</pomExclude>
          </pomExcludes>
          <goals>
            <goal>clean</goal>
            <goal>test</goal>
          </goals>
          <properties>
            <starter.sources>${starter}/src</starter.sources>
            <newest.jdk>${newest.jdk}</newest.jdk>
            <browser>${browser}</browser>
            <!-- Several builds may fetch one file, so each must have a partial file of its own. -->
            <aether.connector.resumeDownloads>false</aether.connector.resumeDownloads>
          </properties>
          <mavenOpts>@${maven.multiModuleProjectDirectory}/.mvn/jvm.config -XX:TieredStopAtLevel=1 -XX:+UseSerialGC</mavenOpts>
          <!-- The apps wait much, so more run than there are cores. An ordinal puts the four longest first. -->
          <parallelThreads>4</parallelThreads>
          <profiles>
            <profile>boot-4.2</profile>
          </profiles>
          <streamLogsOnFailures>true</streamLogsOnFailures>
          <failIfNoProjects>true</failIfNoProjects>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>install</goal>
              <goal>run</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- Lets the consumer apps try their cookies in Chromium. -->
      <id>browser</id>
      <properties>
        <browser>true</browser>
      </properties>
    </profile>
  </profiles>
</project>
