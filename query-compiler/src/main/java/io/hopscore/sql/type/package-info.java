/**
 * What SQL's values mean. A plan knows only how a value is held, so its digits, zone, categories
 * and items are resolved here, into plain operations. Start at {@link io.hopscore.sql.type.Value}.
 */
package io.hopscore.sql.type;
