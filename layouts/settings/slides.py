"""Settings of the view for slides, which the Network and Quantum pages have."""

from typing import Annotated

from pydantic import Field

from layouts.settings.fields import Control, Settings

_FIGURE = "[a-z0-9-]{1,40}"


class Slide(Settings):
    embed: Annotated[bool, Control("View for slides")] = False
    #: "network_success". With none that the page has, its two main ones.
    figures: Annotated[
        str, Field(pattern=f"^({_FIGURE}(_{_FIGURE}){{0,19}})?$"), Control("Figures on the slide")
    ] = ""
