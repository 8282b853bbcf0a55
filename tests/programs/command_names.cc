// Allocates through the standard library, from functions with mangled names.
#include <cstddef>
#include <vector>

namespace shop
{
template <typename Item> struct Shelf {
    std::vector<Item> items;

    __attribute__((noinline)) void stock(int count)
    {
        items.resize(static_cast<std::size_t>(count));
        items.back() = 1;
    }
};
} // namespace shop

shop::Shelf<long> *volatile shelf;

int main(int count, char **)
{
    shelf = new shop::Shelf<long>;
    shelf->stock(count << 20);
    return 0;
}
