package io.hopscore.runtime;

/** A table in which a kernel numbers its groups, or the values of one of their keys. */
public interface GroupTable {
  /** About the memory of its entries. */
  long bytes();

  /** Forgets the entries, so that the next gets the number 0. */
  void clear();
}
