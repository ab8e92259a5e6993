"""Put each footprint on a board, wire it and pour ground, and print what KiCad's design-rule check finds.

KiCad's module serves only the system's Python, so this runs as a program: kicad_check.py FOLDER NAME...
"""

import json
import re
import sys
from pathlib import Path

import pcbnew

MM = 1_000_000


def poured(board, layer, net, box):
    zone = pcbnew.ZONE(board)
    zone.SetLayer(layer)
    zone.SetNet(net)
    outline = zone.Outline()
    outline.NewOutline()
    left, right, top, bottom = box.GetLeft(), box.GetRight(), box.GetTop(), box.GetBottom()
    for x, y in ((left, top), (right, top), (right, bottom), (left, bottom)):
        outline.Append(x, y)
    board.Add(zone)
    return zone


def checked(folder, name):
    board = pcbnew.NewBoard(str(folder / f"{name}.kicad_pcb"))
    board.SetCopperLayerCount(4)
    part = pcbnew.FootprintLoad(str(folder), name)
    board.Add(part)
    nets = {number: pcbnew.NETINFO_ITEM(board, f"net{number}") for number in "123"}
    for net in nets.values():
        board.Add(net)
    box = part.GetBoundingBox(False, False)
    box.Inflate(5 * MM)
    edge = pcbnew.PCB_SHAPE(board, pcbnew.SHAPE_T_RECT)
    edge.SetStart(box.GetOrigin())
    edge.SetEnd(box.GetEnd())
    edge.SetLayer(pcbnew.Edge_Cuts)
    board.Add(edge)
    for pad in part.Pads():
        pad.SetNet(nets[pad.GetNumber()])
        if way := {"1": -1, "2": 1}.get(pad.GetNumber()):
            track = pcbnew.PCB_TRACK(board)
            track.SetStart(pad.GetPosition())
            track.SetEnd(pad.GetPosition() + pcbnew.wxPoint(way * 4 * MM, 0))
            track.SetWidth(pad.GetSize().y)
            track.SetLayer(pad.GetLayerSet().CuStack()[0])
            track.SetNet(pad.GetNet())
            board.Add(track)
    connector = pcbnew.FOOTPRINT(board)
    pin = pcbnew.PAD(connector)  # plated through, so that both grounds have a pad
    pin.SetPosition(box.GetOrigin() + pcbnew.wxPoint(2 * MM, 2 * MM))
    connector.Add(pin)
    board.Add(connector)
    pin.SetNet(nets["3"])
    zones = [poured(board, layer, nets["3"], box) for layer in (pcbnew.F_Cu, pcbnew.B_Cu)]
    board.BuildConnectivity()
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    report = folder / f"{name}.txt"
    pcbnew.WriteDRCReport(board, str(report), pcbnew.EDA_UNITS_MILLIMETRES, True)
    return {
        "faults": sorted(set(re.findall(r"^\[(\w+)\]", report.read_text(), re.MULTILINE))),
        "pads": sorted([p.GetNumber(), p.GetPosition().x / MM, -p.GetPosition().y / MM] for p in part.Pads()),
        "bare": [(box.GetArea() - zone.CalculateFilledArea()) / MM**2 for zone in zones],
    }


if __name__ == "__main__":
    print(json.dumps({name: checked(Path(sys.argv[1]), name) for name in sys.argv[2:]}))
