package com.example;

import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestHeader;

@FeignClient("accounts")
interface Accounts {
  @GetMapping("/balance")
  String balance(@RequestHeader("X-User-Id") String user);
}
