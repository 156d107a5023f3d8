package io.hopscore.dictionary;

/** Gathers the values of the columns that share a dictionary, and then numbers them. */
public sealed interface DictionaryBuilder permits NumberDictionaryBuilder, TextDictionaryBuilder {
  /** Ends the adding of values. The dictionary lives as long as the builder's job. */
  Dictionary finish();
}
