package com.example;

import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;

@FeignClient("invoices")
interface Invoices {
  @GetMapping("/users/{id}/invoices")
  String of(@PathVariable String id);
}
