# Plays the scenes that job.json names, and writes what each holds beside it, for godot_player.py.
extends SceneTree

const STEPS_PER_SECOND = 60.0


func _initialize():
	# Nodes have global transforms only once the tree runs.
	await process_frame
	var job = JSON.parse_string(FileAccess.get_file_as_string("res://job.json"))
	for path in job.paths:
		var packed = load(path)
		if packed:
			var text = JSON.stringify(describe(packed, job), "", false, true)
			FileAccess.open(path + ".json", FileAccess.WRITE).store_string(text)
	quit()


func describe(packed, job):
	var scene = enter(packed)
	var found = {"tops": [], "roots": [], "bones": [], "takes": {}}
	for node in scene.get_children():
		if node is Node3D:
			found.tops.append(
				{"name": node.name, "quaternion": xyzw(node.quaternion), "scale": xyz(node.scale)}
			)
	for skeleton in all(scene, "Skeleton3D"):
		for bone in skeleton.get_bone_count():
			found.bones.append(skeleton.get_bone_name(bone))
		for bone in skeleton.get_parentless_bones():
			var rest = skeleton.get_bone_rest(bone).basis.get_rotation_quaternion()
			found.roots.append({"name": skeleton.get_bone_name(bone), "quaternion": xyzw(rest)})
	found.meshes = meshes(scene).map(describe_mesh)
	found.still = pose(scene)
	for player in all(scene, "AnimationPlayer"):
		for take in player.get_animation_list():
			var animation = player.get_animation(take)
			var loops = animation.loop_mode != Animation.LOOP_NONE
			# The end of a take that loops would wrap around to its start.
			animation.loop_mode = Animation.LOOP_NONE
			var times = job.shares.map(func(share): return share * animation.length)
			found.takes[take] = {
				"seconds": animation.length, "loops": loops, "poses": play(packed, take, times)
			}
			if job.root_motion:
				# Godot gives no root motion for the step on which a take ends.
				animation.length += 1.0
				found.takes[take].with_root_motion = travel(packed, take, times, job.root_motion)
	scene.free()
	return found


# Each take gets a new instance, so that it starts from the scene's own pose.
func enter(packed):
	var scene = packed.instantiate()
	root.add_child(scene)
	return scene


func all(scene, type):
	return scene.find_children("*", type, true, false)


func meshes(scene):
	return all(scene, "MeshInstance3D").filter(func(node): return node.mesh != null)


func start(scene, take):
	var player = all(scene, "AnimationPlayer")[0]
	player.callback_mode_process = AnimationMixer.ANIMATION_CALLBACK_MODE_PROCESS_MANUAL
	player.play(take)
	player.advance(0)
	return player


func play(packed, take, times):
	var scene = enter(packed)
	var poses = []
	for time in times:
		start(scene, take).seek(time, true)
		poses.append(pose(scene))
	scene.free()
	return poses


# The character moves as the manual of AnimationMixer.get_root_motion_position() prescribes.
func travel(packed, take, times, root_name):
	var scene = enter(packed)
	var track = root_track(scene, root_name)
	if track.is_empty():
		scene.free()
		return null
	all(scene, "AnimationPlayer")[0].root_motion_track = track
	var player = start(scene, take)
	var now = 0.0
	var found = []
	for time in times:
		var steps = ceili((time - now) * STEPS_PER_SECOND)
		for step in steps:
			player.advance((time - now) / steps)
			scene.quaternion = (scene.quaternion * player.get_root_motion_rotation()).normalized()
			var turn = player.get_root_motion_rotation_accumulator().inverse() * scene.quaternion
			scene.position += turn.normalized() * player.get_root_motion_position()
		now = time
		found.append(joints(scene))
	scene.free()
	return found


# The bone of that name, or else the bone with no parent that has the most bones below it.
func root_track(scene, root_name):
	var best = NodePath()
	var most = 0
	for skeleton in all(scene, "Skeleton3D"):
		var bones = skeleton.get_parentless_bones()
		if root_name is String:
			bones = [skeleton.find_bone(root_name)].filter(func(bone): return bone >= 0)
		for bone in bones:
			if family_size(skeleton, bone) > most:
				most = family_size(skeleton, bone)
				best = NodePath("%s:%s" % [scene.get_path_to(skeleton), skeleton.get_bone_name(bone)])
	return best


func family_size(skeleton, bone):
	var count = 1
	for child in skeleton.get_bone_children(bone):
		count += family_size(skeleton, child)
	return count


func joints(scene):
	var found = {}
	for skeleton in all(scene, "Skeleton3D"):
		# Props on bones would otherwise follow only at the end of the frame.
		skeleton.notification(Skeleton3D.NOTIFICATION_UPDATE_SKELETON)
		for bone in skeleton.get_bone_count():
			var position = skeleton.global_transform * skeleton.get_bone_global_pose(bone).origin
			found[skeleton.get_bone_name(bone)] = xyz(position)
	return found


func pose(scene):
	var found = {"joints": joints(scene), "nodes": {}, "meshes": meshes(scene).map(mesh_pose)}
	for node in all(scene, "Node3D"):
		found.nodes[node.name] = xyz(node.global_position)
	return found


func mesh_pose(node):
	var binds = []
	var skeleton = node.get_node_or_null(node.skeleton)
	if node.skin and skeleton is Skeleton3D:
		for bind in node.skin.get_bind_count():
			var bone_name = node.skin.get_bind_name(bind)
			var bone = skeleton.find_bone(bone_name) if bone_name else node.skin.get_bind_bone(bind)
			binds.append(columns(skeleton.get_bone_global_pose(bone) * node.skin.get_bind_pose(bind)))
	return {
		"visible": node.is_visible_in_tree(),
		"transform": columns(node.global_transform),
		"binds": binds,
		"shapes": range(node.get_blend_shape_count()).map(node.get_blend_shape_value),
	}


func describe_mesh(node):
	var mesh = node.mesh
	var surfaces = []
	for index in mesh.get_surface_count():
		var arrays = mesh.surface_get_arrays(index)
		var shapes = mesh.surface_get_blend_shape_arrays(index)
		surfaces.append({
			"vertices": base64(arrays[Mesh.ARRAY_VERTEX]),
			"colours": base64(arrays[Mesh.ARRAY_COLOR]),
			"binds": base64(arrays[Mesh.ARRAY_BONES]),
			"weights": base64(arrays[Mesh.ARRAY_WEIGHTS]),
			"shapes": shapes.map(func(shape): return base64(shape[Mesh.ARRAY_VERTEX])),
			"albedo": albedo(node.get_active_material(index)),
		})
	return {
		"name": node.name,
		"shapes": range(mesh.get_blend_shape_count()).map(mesh.get_blend_shape_name),
		"relative": mesh.blend_shape_mode == Mesh.BLEND_SHAPE_MODE_RELATIVE,
		"surfaces": surfaces,
	}


func albedo(material):
	if not material is BaseMaterial3D or material.albedo_texture == null:
		return null
	var image = material.albedo_texture.get_image().duplicate()
	var size = [image.get_width(), image.get_height()]
	image.decompress()
	image.clear_mipmaps()
	image.convert(Image.FORMAT_RGBA8)
	image.resize(mini(size[0], 64), mini(size[1], 64), Image.INTERPOLATE_TRILINEAR)
	image.clear_mipmaps()
	return {"size": size, "pixels": Marshalls.raw_to_base64(image.get_data())}


func base64(array):
	return Marshalls.raw_to_base64(array.to_byte_array()) if array else ""


func columns(transform):
	return [transform.basis.x, transform.basis.y, transform.basis.z, transform.origin].map(xyz)


func xyz(v):
	return [v.x, v.y, v.z]


func xyzw(q):
	return [q.x, q.y, q.z, q.w]
