// Gives freebound::compiled a copy of Eigen under a namespace of its own.
//
// Eigen aligns and frees its memory in a way that depends on the processor, under symbols that do not. This library may
// be built for another processor than the program that links it, which may use Eigen too. The linker would then take
// one side's code for the other's. Callers' files never see these names, since they do not include Eigen through us.
#define Eigen freebound_compiled_eigen
#define freebound_detail freebound_compiled_detail
