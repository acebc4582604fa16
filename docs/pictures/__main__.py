"""python -m docs.pictures [NAME …]"""

import argparse
from pathlib import Path

from docs.pictures import (
    barrier,
    detour,
    diagrams,
    encounter,
    screenshot,
    simulators,
    ways_out,
    working_day,
)

PICTURES = {
    "encounter.gif": encounter.draw,
    "barrier.png": barrier.draw,
    "detour.png": detour.draw,
    "ways-out.png": ways_out.draw,
    "working-day.png": working_day.draw,
    "data-flow.png": diagrams.draw_data_flow,
    "frames.png": diagrams.draw_frames,
    "ardupilot.png": simulators.draw_ardupilot,
    "gazebo.png": simulators.draw_gazebo,
    "report.png": screenshot.draw,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Draw the manual's pictures.")
    parser.add_argument("names", nargs="*", help=f"some of: {', '.join(PICTURES)}")
    for name in parser.parse_args().names or PICTURES:
        if name not in PICTURES:
            parser.error(f"there is no picture {name}")
        path = Path(__file__).parents[1] / "images" / name
        PICTURES[name](path)
        print(f"{name}: {path.stat().st_size / 1000:.0f} kB")
