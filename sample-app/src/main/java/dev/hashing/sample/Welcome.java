package dev.hashing.sample;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.event.EventListener;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/** Ends the start-up log with the address of the live page. */
@Component
class Welcome {

  private static final Log LOG = LogFactory.getLog(Welcome.class);

  @EventListener
  void ready(ApplicationReadyEvent event) {
    Environment environment = event.getApplicationContext().getEnvironment();
    LOG.info(
        environment.resolvePlaceholders(
            "The sample is ready. Open http://${server.address}:${local.server.port}"));
  }
}
