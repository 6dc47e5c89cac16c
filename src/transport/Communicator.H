// All that the solver knows of other ranks. This base class is a run on one rank.
#pragma once

#include <cstddef>

namespace dgfs
{

class Communicator
{
public:
    virtual ~Communicator() = default;

    virtual int rank() const { return 0; }

    virtual int size() const { return 1; }

    // Element by element, in place, with the same result on every rank.
    virtual void sum(double* /*values*/, int /*count*/) const {}

    virtual void max(double* /*values*/, int /*count*/) const {}

    // The first two return at once, and their buffers are in use until wait().
    virtual void send(int /*rank*/, int /*tag*/, const double* /*values*/,
                      std::size_t /*count*/) const
    {
    }

    virtual void receive(int /*rank*/, int /*tag*/, double* /*values*/, std::size_t /*count*/) const
    {
    }

    virtual void receiveNow(int /*rank*/, int /*tag*/, double* /*values*/,
                            std::size_t /*count*/) const
    {
    }

    virtual void wait() const {}

    // For a library that needs MPI in a serial run. Returns whether the program has started it, and
    // will end it.
    virtual bool startMpi() const { return false; }

    double sumOf(double value) const
    {
        sum(&value, 1);
        return value;
    }

    double maxOf(double value) const
    {
        max(&value, 1);
        return value;
    }
};

} // namespace dgfs
