package dev.hashing.spring.worlds;

/** What must hold in every world that it applies to. {@link Judgement} has the allowances. */
enum Promise {
  NO_HARM("ejection does no harm"),
  SICK_NODES_GO("sick nodes cost half of what they do under round robin, and lock no key out"),
  HEALTHY_NODES_STAY("healthy nodes stay"),
  ALL_RETURNS("in the end every key is home, and nothing is in flight");

  final String words;

  Promise(String words) {
    this.words = words;
  }
}
