"""posterior.nc: a NetCDF file that ArviZ reads, with all that any output is made from.

`file` writes and reads its `groups`. `study_group` and `fit_groups` say what is in them, and `migrations`
brings those of an earlier version up to date. `for_arviz` makes the one group that is never read back.

Something new needs no new version if a file can do without it. Add a group, an array or a key of a record,
and read its absence as a default. A reader passes over all that it does not know.
"""

from nspp_geo.posterior.storage.file import read, save
from nspp_geo.posterior.storage.for_arviz import arviz_tree

__all__ = ["arviz_tree", "read", "save"]
