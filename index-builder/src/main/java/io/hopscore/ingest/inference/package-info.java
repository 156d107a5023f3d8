/**
 * Infers the type and the spelling of each column of some text files, and reads their fields as
 * Arrow batches. Start at {@link io.hopscore.ingest.inference.TextFiles}.
 */
package io.hopscore.ingest.inference;
