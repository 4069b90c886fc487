# Draws docs/figures from the programs' own output. bench/run.sh calls it with `data` set to the folder of that output.

set terminal pngcairo size 960,600 noenhanced font "DejaVu Sans,11"
set border 3 linecolor "#666666"
set tics nomirror
set grid linecolor "#dddddd" linetype 1
colours = "#0b5394 #1b9e77 #66a61e #d95f02 #e6ab02 #7570b3 #e7298a #a6761d #17becf #b15928 #6a3d9a #e31a1c"
do for [k=1:12] { set linetype k linecolor rgb word(colours, k) linewidth 2 pointtype 5 + 2 * (k % 5) pointsize 0.9 }

set logscale xy
set format y "%.0e"
set xlabel "microseconds an option"
set ylabel "worst error, on a strike of 100"
set key outside right center Left reverse
curve(name) = data."/curve_".name.".dat"

set output "docs/figures/error_against_time.png"
set title "100 American options, one at a time, on one thread; lower and further left is better"
plot curve("integral") with linespoints linetype 1 title "Integral", \
     curve("quantlib_qdfp") with linespoints linetype 1 dashtype 2 pointtype 6 title "QuantLib's QdFp", \
     curve("grid") with linespoints linetype 4 title "Grid<>", \
     curve("quantlib_grid") with linespoints linetype 4 dashtype 2 pointtype 6 title "QuantLib's grid"

set output "docs/figures/other_methods.png"
set multiplot layout 1,2 title "The same options, by the other methods"
set key inside bottom left
set xrange [10:1e5]
set yrange [1e-7:1e-1]
set xtics 10
set format x "1e%T"
set title "Fronts and trees"
plot for [name in "grid front_fixing front_tracking binomial trinomial"] curve(name) with linespoints title name
set title "Early exercise on a textbook grid"
unset ylabel
plot for [name in "grid brennan_schwartz penalty reduced_space psor projection"] curve(name) with linespoints title name
unset multiplot
set autoscale
set format x "%g"
set key outside right center

set output "docs/figures/convergence.png"
set multiplot layout 1,2 title "A European call on the heat equation"
set key inside bottom left
set xtics 20, 2
schemes = "explicit implicit crank_nicolson rannacher bdf2 tr_bdf2"
errors(scheme, kind) = "< grep '^".scheme." *".kind."' ".data."/convergence.dat"
set title "In time: first order for Euler's two schemes"
set xlabel "steps"
set ylabel "error"
plot [16:800] [1e-9:] for [scheme in schemes] errors(scheme, "time") using 3:4 with linespoints title scheme
set title "In space: second order, whatever the scheme"
set xlabel "cells"
set xtics 25, 2
unset ylabel
plot [20:250] for [scheme in schemes] errors(scheme, "space") using 3:4 with linespoints notitle, \
     10 / x**2 linecolor "black" dashtype 2 linewidth 1 title "second order"
unset multiplot
set key outside right center

set output "docs/figures/boundaries.png"
set title "The exercise boundary of a put, from each method at a tolerance of 1e-3"
unset logscale
set format y "%g"
set xrange [0:1]
set xtics autofreq
set xlabel "years from now"
set ylabel "critical spot"
plot data."/american_methods.dat" using 1:2 with lines title columnheader(2), \
     for [k=3:12] "" using 1:k every 10::(k - 3) with points title columnheader(k)

set output "docs/figures/heston_front.png"
set title "The front of a one-year put under Heston; it is exercised below the curve"
set xrange [0:0.2]
set xlabel "variance"
set key title "years from now"
plot for [k=2:8] data."/heston_front.dat" using 1:k with lines title columnheader(k)

set output "docs/figures/basket_surface.png"
set title "An American put on a basket of two assets"
set xrange [55:160]
set yrange [55:160]
set xlabel "first spot" offset 0,-1
set ylabel "second spot" offset 0,-1
set zlabel "value" rotate
set xyplane 0
set view 62,115
unset key
set palette defined (0 "#f1f6fb", 1 "#0b5394")
set pm3d depthorder border linecolor "#777777" linewidth 0.4
unset colorbox
splot data."/basket_surface.dat" using 1:2:3 with pm3d
