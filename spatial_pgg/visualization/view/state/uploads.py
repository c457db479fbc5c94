"""Begin a new run from an uploaded network, or an uploaded pattern of starting strategies."""

from ....errors import InputError
from ....files.networks.columns import UnclearColumns
from ....files.networks.detect_format import parse_network
from ....files.networks.raw_edges import DisconnectedNetwork
from ....files.patterns import MAX_UPLOAD_BYTES, parse_pattern
from .actions import action
from .lab import Lab
from .link import is_network_of, scene_from_link


@action
def upload_pattern(lab: Lab, name: str, data: bytes) -> None:
    pattern = parse_pattern(data, name, MAX_UPLOAD_BYTES, lab.scene.point.kinds)
    lab.restart(lab.scene.with_changes(initial=pattern))


@action
def upload_network(lab: Lab, name: str, data: bytes, keeps_largest: bool = False) -> None:
    """Begin a run on the network in a file.

    A disconnected network is rejected, unless `keeps_largest` asks for its largest component.
    """
    try:
        network, report = parse_network(data, name, keeps_largest, MAX_UPLOAD_BYTES)
    except DisconnectedNetwork as error:
        lab.disconnected_upload = name, data
        # The message ends by suggesting a command-line flag. The page offers a button instead.
        raise InputError(str(error).rpartition("; --")[0]) from None
    except UnclearColumns as error:
        raise InputError(error.upload_message) from None
    if lab.scene is lab.first_scene and is_network_of(lab.first_link, network):
        # The page was opened from a URL that was made on this network. The URL's starting pattern
        # and w_L can now be applied, so the URL is parsed again.
        scene, _ = scene_from_link(lab.first_link, {"network": network}, lab.scene.model)
    else:
        scene = lab.scene.with_changes(network=network)
    lab.restart(scene)
    lab.users_network = network
    lab.note = report


def keep_largest_component(lab: Lab) -> None:
    """Load the largest component of the disconnected network that was just rejected, if any."""
    if lab.disconnected_upload:
        upload_network(lab, *lab.disconnected_upload, keeps_largest=True)
