"""pycraf's side of benchmarks/loss.py: P.452 over 200 km in about 810 x 810 cells.

python benchmarks/pycraf_map.py FOLDER_OF_HGT_TILES
"""

import sys

from astropy import units as u
from pycraf import pathprof

pathprof.set_num_threads(2)
pathprof.SrtmConf.set(srtm_dir=sys.argv[1], download="never", server="viewpano")
# 8 seconds of latitude are 247 m, and 1.8° are 200 km.
profiles = pathprof.height_map_data(
    139.609 * u.deg, 35.861 * u.deg, 1.8 * u.deg, 1.8 * u.deg, map_resolution=8 * u.arcsec
)
losses = pathprof.atten_map_fast(
    9.425 * u.GHz, 288.15 * u.K, 1013 * u.hPa, 30 * u.m, 6 * u.m, 50 * u.percent, profiles
)
print(losses["L_b"].shape)
