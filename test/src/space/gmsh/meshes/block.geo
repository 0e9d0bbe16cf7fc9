// A 3 by 1 by 2 block, cut at x = 1. The meshes were made with Gmsh 4.8.4:
//   gmsh -3 block.geo -format msh41 -o block-41-text.msh, and likewise with msh22 and -bin.
Point(1) = {0, 0, 0};
Point(2) = {0, 1, 0};
Line(1) = {1, 2};
Transfinite Curve{1} = 2;
face[] = Extrude {0, 0, 2} { Curve{1}; Layers{1}; };
near[] = Extrude {1, 0, 0} { Surface{face[1]}; Layers{1}; };
far[] = Extrude {2, 0, 0} { Surface{near[0]}; Layers{3}; };
Physical Volume("steel", 1) = {near[1]};
Physical Volume("cast iron", 2) = {far[1]};
Physical Volume(7) = {near[1], far[1]};
Physical Surface("bottom", 1) = {near[2], far[2]};
Physical Surface("joint", 2) = {near[0]};
Physical Surface(3) = {far[0], far[2]};
Physical Curve("edge", 1) = {1};
