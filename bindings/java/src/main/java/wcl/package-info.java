/**
 * Evaluates WCL, a typed, block-structured configuration language. Start at {@link wcl.Wcl}.
 *
 * <p>A value is {@code null}, a {@code Boolean}, a {@code Long}, a {@code Double}, a {@code
 * String}, a {@code List<Object>} or a {@code Map<String, Object>} in source order. Lists and maps
 * cannot be changed.
 */
package wcl;
