"""Lens models, their registry, cameras, rigs, inverses and maps."""

from .camera import Camera
from .errors import ModelError
from .models.registry import register
from .rig import Rig

__all__ = ["Camera", "ModelError", "Rig", "register"]
