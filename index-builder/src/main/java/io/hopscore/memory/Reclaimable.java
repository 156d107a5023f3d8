package io.hopscore.memory;

/** Something that holds working memory, and gives it back when any thread asks. */
public interface Reclaimable {
  long reclaimableBytes();

  /** Gives back some memory, or returns false if it cannot. It must not reserve any. */
  boolean reclaimSome();
}
