package dev.hashing.sample;

import java.time.Duration;
import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.RestClientException;

@RestController
class UsersController {

  private final Profiles profiles;

  UsersController(Profiles profiles) {
    this.profiles = profiles;
  }

  @GetMapping("/users/{id}")
  Profiles.Profile user(@PathVariable String id) {
    return profiles.fetch(Profiles.HASHED, id, Duration.ZERO);
  }

  @ExceptionHandler
  ProblemDetail failed(RestClientException error) {
    return ProblemDetail.forStatusAndDetail(HttpStatus.BAD_GATEWAY, "No backend gave the profile");
  }
}
