// A 3 by 1 plate, cut at x = 1. The meshes were made with Gmsh 4.8.4:
//   gmsh -2 plate.geo -format msh41 -o plate-41-text.msh, and likewise with msh22 and -bin;
//   the files named parametric also with -save_parametric.
Point(1) = {0, 0, 0, 1};
Point(2) = {1, 0, 0, 1};
Point(3) = {3, 0, 0, 1};
Point(4) = {3, 1, 0, 1};
Point(5) = {1, 1, 0, 1};
Point(6) = {0, 1, 0, 1};
Point(7) = {5, 5, 0, 1};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 6};
Line(6) = {6, 1};
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6};
Curve Loop(2) = {7, -4, -3, -2}; // This one runs clockwise.
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Physical Surface("steel", 1) = {1};
Physical Surface("cast iron", 2) = {2};
Physical Surface(7) = {1, 2};
Physical Curve("bottom", 1) = {1, -2};
Physical Curve("joint", 2) = {7};
Physical Curve(3) = {3, 2};
Physical Point("far away", 1) = {7};
