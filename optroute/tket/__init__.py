"""A pass for tket, which stands in for `DefaultMappingPass`."""

from optroute._extras import required as _required

_required("pytket", "tket", __name__)

from optroute.tket.passes import MappingPass, mapping_pass  # noqa: E402

__all__ = ["MappingPass", "mapping_pass"]
