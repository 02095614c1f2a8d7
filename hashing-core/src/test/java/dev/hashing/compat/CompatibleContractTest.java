package dev.hashing.compat;

import dev.hashing.PlacementContract;
import dev.hashing.Strategy;
import net.jqwik.api.Group;

/** Runs the contract on every layout, with its own checksum and its stated exceptions. */
@SuppressWarnings("ClassCanBeStatic") // jqwik runs a group only if it is an inner class
class CompatibleContractTest {

  abstract static class Layout extends PlacementContract {
    private final Strategy strategy;
    private final long checksum;

    Layout(Strategy strategy, long checksum) {
      this.strategy = strategy;
      this.checksum = checksum;
    }

    @Override
    protected Strategy strategy() {
      return strategy;
    }

    @Override
    protected long pinnedChecksum() {
      return checksum;
    }
  }

  abstract static class Unweighted extends Layout {
    Unweighted(Strategy strategy, long checksum) {
      super(strategy, checksum);
    }

    @Override
    protected boolean honoursWeights() {
      return false;
    }
  }

  @Group
  class K98kurzHrwLayout extends Unweighted {
    K98kurzHrwLayout() {
      super(Compatible.k98kurzHrw(), 1513928041L);
    }
  }

  @Group
  class MbrostamiLayout extends Layout {
    MbrostamiLayout() {
      super(Compatible.mbrostami(100), 3487394620L);
    }
  }

  @Group
  class SetConsistentHashLayout extends Layout {
    SetConsistentHashLayout() {
      super(Compatible.setConsistentHash(), 4277974112L);
    }
  }

  @Group
  class HashRingLayout extends Unweighted {
    HashRingLayout() {
      super(Compatible.hashRing(160), 3383852898L);
    }
  }

  @Group
  class WeightedMd5RingLayout extends Layout {
    WeightedMd5RingLayout() {
      super(Compatible.weightedMd5Ring(100), 2716367831L);
    }
  }

  @Group
  class GroupcacheLayout extends Unweighted {
    GroupcacheLayout() {
      super(Compatible.groupcache(500), 2526378301L);
    }
  }

  @Group
  class NginxLayout extends Layout {
    NginxLayout() {
      super(Compatible.nginx(), 3510626761L);
    }
  }

  @Group
  class KetamaLayout extends Unweighted {
    KetamaLayout() {
      super(Compatible.ketama(), 2723765646L);
    }
  }

  @Group
  class WeightedKetamaLayout extends Layout {
    WeightedKetamaLayout() {
      super(Compatible.weightedKetama(), 795285647L);
    }

    @Override
    protected boolean movesOnlyTheChangedNode() {
      return false;
    }
  }

  @Group
  class SpymemcachedLayout extends Unweighted {
    SpymemcachedLayout() {
      super(Compatible.spymemcached(), 2541957798L);
    }
  }

  @Group
  class DubboLayout extends Unweighted {
    DubboLayout() {
      super(Compatible.dubbo(160), 3256627260L);
    }
  }
}
