// The ranks of an OpenFOAM run.
#pragma once

#include "transport/Communicator.H"

namespace dgfs
{

class PstreamCommunicator : public Communicator
{
public:
    // Unless OMP_NUM_THREADS is set, it shares out a node's cores among the ranks there.
    PstreamCommunicator();

    int rank() const override;
    int size() const override;

    int rankOnNode() const { return rankOnNode_; }

    int ranksOnNode() const { return ranksOnNode_; }

    void sum(double* values, int count) const override;
    void max(double* values, int count) const override;
    void send(int rank, int tag, const double* values, std::size_t count) const override;
    void receive(int rank, int tag, double* values, std::size_t count) const override;
    void receiveNow(int rank, int tag, double* values, std::size_t count) const override;
    void wait() const override;
    bool startMpi() const override;

private:
    void noteRequest() const;

    int rankOnNode_ = 0, ranksOnNode_ = 0;
    mutable int firstRequest_ = -1;
};

} // namespace dgfs
