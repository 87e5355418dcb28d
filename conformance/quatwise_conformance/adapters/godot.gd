# Godot 3's Quat. It has no axis-angle output and no shortest arc.
extends SceneTree


func quat(n, at = 0):
	return Quat(n[at], n[at + 1], n[at + 2], n[at + 3])


func vec(n, at = 0):
	return Vector3(n[at], n[at + 1], n[at + 2])


# Godot 3 has no lambdas, so the names cannot share a table with the calls below.
const NAMES = {
	"multiply": "Quat * Quat",
	"rotate": "Quat.xform",
	"inverse": "Quat.inverse",
	"from_axis_angle": "Quat(axis, angle)",
	"to_matrix": "Basis(Quat)",
	"from_matrix": "Quat(Basis)",
	"from_euler": "Quat(Vector3)",
	"to_euler": "Quat.get_euler",
	"slerp": "Quat.slerp",
	"normalize": "Quat.normalized",
}


func answer(op, n):
	match op:
		"multiply": return quat(n) * quat(n, 4)
		"rotate": return quat(n).xform(vec(n, 4))
		"inverse": return quat(n).inverse()
		"from_axis_angle": return Quat(vec(n), n[3])
		"to_matrix": return Basis(quat(n))
		"from_matrix": return Quat(Basis(vec(n), vec(n, 3), vec(n, 6)))
		"from_euler": return Quat(vec(n))
		"to_euler": return quat(n).get_euler()
		"slerp": return quat(n).slerp(quat(n, 4), n[8])
		"normalize": return quat(n).normalized()


func text(value):
	match typeof(value):
		TYPE_QUAT: return text(Vector3(value.x, value.y, value.z)) + " " + text(value.w)
		TYPE_VECTOR3, TYPE_BASIS: return "%s %s %s" % [text(value.x), text(value.y), text(value.z)]
		TYPE_REAL: return "%.16f" % value if is_finite_number(value) else str(value)
	return "unsupported"


func is_finite_number(value):
	return not (is_nan(value) or is_inf(value))


func _init():
	print("# version %d.%d.%d" % [Engine.get_version_info().major, Engine.get_version_info().minor, Engine.get_version_info().patch])
	for op in NAMES:
		print("# name %s %s" % [op, NAMES[op]])
	var file = File.new()
	file.open(OS.get_cmdline_args()[-1], File.READ)
	for line in file.get_as_text().split("\n", false):
		var words = line.split(" ", true, 1)
		var numbers = []
		for word in words[1].split(" "):
			numbers.append(float(word))
		print("= " + text(answer(words[0], numbers)))
	quit()
