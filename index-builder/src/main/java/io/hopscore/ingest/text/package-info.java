/**
 * Cuts CSV, TSV, JSON Lines and the sheets of workbooks into rows of fields, which are still text.
 * It finds a file's encoding, delimiter and header. Start at {@link
 * io.hopscore.ingest.text.TextFile}.
 */
package io.hopscore.ingest.text;
