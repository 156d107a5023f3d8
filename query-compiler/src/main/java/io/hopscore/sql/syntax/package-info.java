/**
 * From text to a tree of records. {@link io.hopscore.sql.syntax.Tokens} cuts the text, {@link
 * io.hopscore.sql.syntax.Shape} takes its literals out, and the grammar in {@code Sql.g4} parses
 * what is left into a {@link io.hopscore.sql.syntax.Query} or a {@link
 * io.hopscore.sql.syntax.Command}.
 */
package io.hopscore.sql.syntax;
