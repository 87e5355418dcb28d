# Godot 4's Quaternion. The argument after -- is the file of requests.
extends SceneTree

# For each operation, Godot's name for it and the call.
var operations = {
	"multiply": ["Quaternion * Quaternion", func(n): return quat(n) * quat(n, 4)],
	"rotate": ["Quaternion * Vector3", func(n): return quat(n) * vec(n, 4)],
	"inverse": ["Quaternion.inverse", func(n): return quat(n).inverse()],
	"from_axis_angle": ["Quaternion(axis, angle)", func(n): return Quaternion(vec(n), n[3])],
	"to_axis_angle": ["Quaternion.get_axis, get_angle", func(n): return [quat(n).get_axis(), quat(n).get_angle()]],
	"to_matrix": ["Basis(Quaternion)", func(n): return Basis(quat(n))],
	"from_matrix": ["Quaternion(Basis)", func(n): return Quaternion(Basis(vec(n), vec(n, 3), vec(n, 6)))],
	"from_euler": ["Quaternion.from_euler", func(n): return Quaternion.from_euler(vec(n))],
	"to_euler": ["Quaternion.get_euler", func(n): return quat(n).get_euler()],
	"slerp": ["Quaternion.slerp", func(n): return quat(n).slerp(quat(n, 4), n[8])],
	"between": ["Quaternion(arc_from, arc_to)", func(n): return Quaternion(vec(n), vec(n, 3))],
	"normalize": ["Quaternion.normalized", func(n): return quat(n).normalized()],
	"angle_between": ["Quaternion.angle_to", func(n): return quat(n).angle_to(quat(n, 4))],
	"exp": ["Quaternion.exp", func(n): return quat(n).exp()],
	"log": ["Quaternion.log", func(n): return quat(n).log()],
	"look_rotation": ["Quaternion(Basis.looking_at)", func(n): return Quaternion(Basis.looking_at(vec(n), vec(n, 3)))],
}


func quat(n, at = 0):
	return Quaternion(n[at], n[at + 1], n[at + 2], n[at + 3])


func vec(n, at = 0):
	return Vector3(n[at], n[at + 1], n[at + 2])


func text(value):
	match typeof(value):
		TYPE_ARRAY: return " ".join(value.map(text))
		TYPE_QUATERNION: return text([value.x, value.y, value.z, value.w])
		TYPE_VECTOR3, TYPE_BASIS: return text([value.x, value.y, value.z])
	# GDScript has no %g, so small numbers need many decimals.
	return "%.24f" % value if is_finite(value) else str(value)


func _init():
	var lines = ["# version {major}.{minor}.{patch}".format(Engine.get_version_info())]
	for operation in operations:
		lines.append("# name %s %s" % [operation, operations[operation][0]])
	for line in FileAccess.get_file_as_string(OS.get_cmdline_user_args()[0]).split("\n", false):
		var words = line.split(" ", true, 1)
		if words[0] in operations:
			lines.append("= " + text(operations[words[0]][1].call(words[1].split_floats(" "))))
		else:
			lines.append("= unsupported")
	print("\n".join(lines))
	quit()
