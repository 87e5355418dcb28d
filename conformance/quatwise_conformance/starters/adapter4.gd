# A Quatwise adapter. Replace the body of multiply with a call into your library, and
# convert nothing. Then add the others that it has, such as rotate: q (4), v (3) -> 3.
# To check an overload or a call in place too, such as q *= p, add its
# result to the same reply after a bar: = 0 0 0 1 | 0 0 0 1
# For Godot 4: the argument after -- is the file of requests.
extends SceneTree


func multiply(q, p):
	return [
		q[3] * p[0] + q[0] * p[3] + q[1] * p[2] - q[2] * p[1],
		q[3] * p[1] - q[0] * p[2] + q[1] * p[3] + q[2] * p[0],
		q[3] * p[2] + q[0] * p[1] - q[1] * p[0] + q[2] * p[3],
		q[3] * p[3] - q[0] * p[0] - q[1] * p[1] - q[2] * p[2],
	]


func _init():
	for line in FileAccess.get_file_as_string(OS.get_cmdline_user_args()[0]).split("\n", false):
		var words = line.split(" ")
		var n = []
		for i in range(1, words.size()):
			n.append(float(words[i]))
		if words[0] == "multiply":
			var reply = multiply([n[0], n[1], n[2], n[3]], [n[4], n[5], n[6], n[7]])
			# GDScript has no exceptions: a function that fails returns null.
			print("= error the call failed" if reply == null else "= %.15f %.15f %.15f %.15f" % reply)
		else:
			print("= unsupported")
	quit()
