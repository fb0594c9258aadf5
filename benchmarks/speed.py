"""`make bench`: each job beside its peer, in one run."""

import command
import finding
import maps
import preview
import rig_speed
import solving
import whole_runs
from measuring import print_table, real_data


def main() -> None:
    data = real_data()
    print_table(
        ["job", "ours (s)", "peer (s)", "ratio", "target"],
        (
            [name, f"{ours:.3g}", f"{peer:.3g}", f"{ours / peer:.2f}", target or ""]
            for module in (whole_runs, solving, rig_speed, finding, maps, command)
            for name, ours, peer, target in module.jobs(data)
        ),
    )
    print_table(
        ["scale", "measured", "target"],
        (
            [name, f"{measured:.2f}", f"{target:g}"]
            for measure in (solving.growth, rig_speed.growth, command.growth, maps.memory)
            for name, measured, target in measure()
        ),
    )
    preview.main()


if __name__ == "__main__":
    main()
