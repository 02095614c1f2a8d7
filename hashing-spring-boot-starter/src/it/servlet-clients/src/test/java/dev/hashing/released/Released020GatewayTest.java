package dev.hashing.released;

import dev.hashing.it.Released020GatewayContract;

class Released020GatewayTest extends Released020GatewayContract {
  @Override
  protected String routes() {
    return "spring.cloud.gateway.server.webmvc.routes";
  }
}
