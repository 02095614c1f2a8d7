package com.example;

import dev.hashing.spring.KeyOwnership;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;

@Component
class InvoiceJob {
  private final KeyOwnership ownership;
  private final Tenants tenants;

  InvoiceJob(KeyOwnership ownership, Tenants tenants) {
    this.ownership = ownership;
    this.tenants = tenants;
  }

  @Scheduled(fixedDelayString = "${billing.pause:1m}")
  void run() {
    for (String id : tenants.ids()) {
      if (ownership.owns("billing", id)) {
        tenants.sendDueInvoices(id);
      }
    }
  }
}
