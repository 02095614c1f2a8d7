package dev.hashing.deploy;

import jakarta.servlet.http.HttpServletRequest;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** A backend that logs each request as it arrives. It knows nothing of hashing. */
@EnableAutoConfiguration
@RestController
public class Shop {
  static final String ARRIVED = "Arrived: ";

  private final String name;
  private final CountDownLatch stopping = new CountDownLatch(1);

  Shop(@Value("${eureka.instance.instance-id}") String name) {
    this.name = name;
  }

  public static void main(String[] args) {
    SpringApplication.run(Shop.class, args);
  }

  @RequestMapping("/prices/{id}")
  String prices(@PathVariable String id) {
    System.out.println(ARRIVED + id);
    return name;
  }

  /** Answers with this node and the caller's session. */
  @RequestMapping("/cart/{id}")
  String cart(@PathVariable String id, HttpServletRequest request) {
    return prices(id) + " " + request.getSession().getId();
  }

  /** Is still at work when the shutdown has begun. */
  @RequestMapping("/report/{id}")
  String report(@PathVariable String id) throws InterruptedException {
    String answer = prices(id);
    stopping.await();
    TimeUnit.MILLISECONDS.sleep(300);
    return answer;
  }

  @EventListener(ContextClosedEvent.class)
  void stopping() {
    stopping.countDown();
  }
}
