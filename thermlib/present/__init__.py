"""The blocks of a page: tables, sentences, the style of figures, and the controls of panels."""

from thermlib.resources import RELEASED

__path__.append(str(RELEASED / "present"))
