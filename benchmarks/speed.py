"""`make bench`: each job beside its peer, in one run."""

import command
import finding
import maps
import preview
import solving
from measuring import print_table, real_data


def main() -> None:
    data = real_data()
    print_table(
        ["job", "ours (s)", "peer (s)", "ratio", "target"],
        (
            [name, f"{ours:.3g}", f"{peer:.3g}", f"{ours / peer:.2f}", target or ""]
            for module in (solving, finding, maps, command)
            for name, ours, peer, target in module.jobs(data)
        ),
    )
    print_table(
        ["photos", *command.STAGES, "drawing over the rest"],
        (
            [name, *(f"{part:.2f}" for part in parts), f"{parts[-1] / sum(parts[:-1]):.2f}"]
            for name, parts in command.stages(data)
        ),
    )
    print_table(
        ["scale", "measured", "target"],
        (
            [name, f"{measured:.2f}", f"{target:g}"]
            for measure in (solving.growth, command.growth, maps.memory)
            for name, measured, target in measure()
        ),
    )
    preview.main()


if __name__ == "__main__":
    main()
