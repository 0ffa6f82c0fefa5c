"""What a user can say about preparing a market."""

from typing import Literal, TypeAlias

Gaps: TypeAlias = Literal["drop", "fill"]
CurveKind: TypeAlias = Literal["par", "zero"]
