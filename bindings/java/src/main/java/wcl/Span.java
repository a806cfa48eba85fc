package wcl;

import java.io.Serializable;

/**
 * A stretch of a file.
 *
 * @param file the file's name; an imported file's is relative to the root
 * @param line the first line, from 1
 * @param column the first column, from 1, in Unicode code points
 * @param endLine the last line
 * @param endColumn the column just past the end
 * @param startByte the offset in the text as UTF-8, with LF line ends and no byte-order mark
 * @param endByte the offset just past the end
 */
public record Span(
    String file, int line, int column, int endLine, int endColumn, long startByte, long endByte)
    implements Serializable {}
