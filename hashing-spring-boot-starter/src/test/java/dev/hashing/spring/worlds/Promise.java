package dev.hashing.spring.worlds;

/** What must hold in every world that it applies to. {@link Judgement} has the allowances. */
enum Promise {
  NO_HARM("ejection does no harm"),
  SICK_NODES_GO("sick nodes cost half of what they do under round robin, and lock no key out"),
  HEALTHY_NODES_STAY("healthy nodes stay"),
  SENT_ONCE("a request reaches one node at most"),
  REFUSED_GO_ON("a refused request goes on to other nodes"),
  PINS_HOLD("a pinned caller stays on its node"),
  ALL_RETURNS("in the end every key is home, and nothing is in flight");

  final String words;

  Promise(String words) {
    this.words = words;
  }
}
