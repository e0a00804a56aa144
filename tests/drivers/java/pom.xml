<?xml version="1.0" encoding="UTF-8"?>
<!-- Names the jars of Neo4j's Java driver. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>nexus</groupId>
  <artifactId>java-scenario</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.neo4j.driver</groupId>
      <artifactId>neo4j-java-driver</artifactId>
      <version>6.3.0</version>
    </dependency>
  </dependencies>
</project>
