package dev.hashing.deploy;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;

/** Gateway WebFlux or Gateway MVC, whichever is on its class path. */
@EnableAutoConfiguration
public class Gateway {
  public static void main(String[] args) {
    SpringApplication.run(Gateway.class, args);
  }
}
