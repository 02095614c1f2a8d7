package dev.hashing.sample;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** The controls of the live page. */
@RestController
@RequestMapping("/demo")
class DemoController {

  private static final List<String> STRATEGIES = List.of("rendezvous", "rendezvous-table", "ring");

  private final Fleet fleet;
  private final Traffic traffic;
  private final Overrides overrides;

  DemoController(Fleet fleet, Traffic traffic, Overrides overrides) {
    this.fleet = fleet;
    this.traffic = traffic;
    this.overrides = overrides;
  }

  @PostMapping("/nodes")
  void add(@RequestParam String id, @RequestParam(defaultValue = "1") double weight) {
    fleet.add(id, weight);
  }

  @PostMapping("/nodes/{id}/remove")
  void remove(@PathVariable String id) {
    fleet.remove(id);
  }

  @PostMapping("/nodes/{id}/reweight")
  void reweight(@PathVariable String id, @RequestParam double weight) {
    fleet.reweight(id, weight);
  }

  @PostMapping("/nodes/{id}/crash")
  void crash(@PathVariable String id) {
    fleet.crash(id);
  }

  @PostMapping("/nodes/{id}/restart")
  void restart(@PathVariable String id) {
    fleet.restart(id);
  }

  @PostMapping("/nodes/{id}/condition")
  void condition(@PathVariable String id, @RequestParam String name) {
    List<String> labels = Arrays.stream(Condition.values()).map(Condition::label).toList();
    if (!labels.contains(name)) {
      throw new ResponseStatusException(
          HttpStatus.BAD_REQUEST, "The condition is one of " + labels);
    }
    fleet.setCondition(id, Condition.valueOf(name.toUpperCase(Locale.ROOT)));
  }

  @GetMapping("/nodes")
  List<Fleet.Truth> nodes() {
    return fleet.truths();
  }

  @PostMapping("/strategy")
  void strategy(@RequestParam String name) {
    if (!STRATEGIES.contains(name)) {
      throw new ResponseStatusException(
          HttpStatus.BAD_REQUEST, "The strategy is one of " + STRATEGIES);
    }
    overrides.set("strategy", name);
  }

  @PostMapping("/traffic")
  Traffic.Round traffic() {
    return traffic.round();
  }

  @PostMapping("/saves")
  Traffic.Saves saves() {
    return traffic.saves();
  }

  @PostMapping("/bad-key")
  Traffic.BadKey badKey() {
    return traffic.badKey();
  }

  @PostMapping("/hot-key")
  Traffic.HotKey hotKey(@RequestParam String key) {
    if (key.isBlank()) {
      throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "The key is empty");
    }
    return traffic.hotKey(key);
  }
}
