/**
 * What {@code load} does with its flags, for the command line and for a server alike. Start at
 * {@link io.hopscore.load.Loader}.
 */
package io.hopscore.load;
