"""Small clips in a format that is plain text."""

BVH = """HIERARCHY
ROOT Hips
{{
  OFFSET 0 0 0
  CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
  JOINT {child}
  {{
    OFFSET 0 0.5 0
    CHANNELS 3 Zrotation Xrotation Yrotation
    End Site
    {{
      OFFSET 0 0.5 0
    }}
  }}
}}
MOTION
Frames: 31
Frame Time: 0.0333333333
"""


def write_clip(path, stride, child="Spine"):
    rows = [f"0 1 {stride * frame / 30} 0 0 0 {frame} 0 0" for frame in range(31)]
    path.write_text(BVH.format(child=child) + "\n".join(rows) + "\n")
