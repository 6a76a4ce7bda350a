// The meshes beside this file come from `gmsh -2 squares.geo -part 2 -format msh22` or `msh41`, with:
//   new-*    -string "Mesh.PartitionOldStyleMsh2=0;"
//   split-*  -part_split
//   ghost-*  -part_split -part_ghosts
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Rectangle(2) = {1, 0, 0, 2, 1};
Coherence;
Physical Surface("left", 1) = {1};
Physical Surface(2) = {2};
Physical Curve("inlet", 1) = {4};
Transfinite Curve{:} = 3;
Transfinite Surface{:};
