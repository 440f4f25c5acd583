"""A document or a form as terminal text, HTML, a workbook or a picture. Nothing here knows an exchanger."""
