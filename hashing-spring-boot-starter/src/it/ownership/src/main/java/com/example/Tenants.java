package com.example;

import java.util.List;

interface Tenants {
  List<String> ids();

  void sendDueInvoices(String id);

  String loadSummary(String id);
}
