"""What a buyer needs beside a design: the figures of a tender sheet, and a verdict on a quote."""
