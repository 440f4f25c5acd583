"""The figures of a tender sheet and the verdict on a quote, which a buyer needs beside a design."""
