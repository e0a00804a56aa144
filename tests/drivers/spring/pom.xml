<?xml version="1.0" encoding="UTF-8"?>
<!-- Names the jars of Spring Data Neo4j. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>nexus</groupId>
  <artifactId>spring-scenario</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.springframework.data</groupId>
      <artifactId>spring-data-neo4j</artifactId>
      <version>8.2.0</version>
    </dependency>
  </dependencies>
</project>
