from pypdf import PdfReader


def pdf_text(path):
    """On one line, so that a phrase is found wherever the page breaks it."""
    return " ".join(word for page in PdfReader(path).pages for word in page.extract_text().split())
