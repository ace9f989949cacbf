from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text


@pytest.fixture
def text_faults():
    """A function that lists the text that is clipped or overlaps, as the renderer measures it."""

    def faults(page, title="A title"):
        figure = page.figure(title)
        figure.set_dpi(200)
        renderer = FigureCanvasAgg(figure).get_renderer()
        texts = [mark for mark in figure.artists if isinstance(mark, Text) and mark.get_text()]
        boxes = [(text.get_text(), text.get_window_extent(renderer)) for text in texts]
        clipped = [s for s, box in boxes if figure.bbox.count_contains(box.corners()) < 4]
        return clipped + [(s, t) for (s, a), (t, b) in combinations(boxes, 2) if a.overlaps(b)]

    return faults
